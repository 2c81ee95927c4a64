<?xml version="1.0" encoding="UTF-8"?>
<!-- A request like the one that `tnt track` sends. The sandbox knows these numbers. -->
<TrackRequest locale="en_GB" version="3.1">
  <SearchCriteria marketType="INTERNATIONAL" originCountry="NL">
    <ConsignmentNumber>111111111</ConsignmentNumber>
    <ConsignmentNumber>222222222</ConsignmentNumber>
  </SearchCriteria>
  <LevelOfDetail>
    <Complete destinationAddress="true" shipment="true"/>
  </LevelOfDetail>
</TrackRequest>
