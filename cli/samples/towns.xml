<?xml version="1.0" encoding="UTF-8"?>
<!-- A request like the one that `tnt towns` sends. -->
<townSearchRequest>
  <appId>PC</appId>
  <appVersion>1.0</appVersion>
  <townsearch>
    <country>DE</country>
    <town>Hamburg</town>
    <postcode/>
  </townsearch>
</townSearchRequest>
