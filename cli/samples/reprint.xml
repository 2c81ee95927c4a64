<?xml version="1.0" encoding="UTF-8"?>
<!-- Prints the documents of an earlier consignment again, and books nothing. Enter its number in both places. -->
<ESHIPPER>
  <!-- TNT_USERNAME and TNT_PASSWORD override this login. -->
  <LOGIN>
    <COMPANY>sandbox-user</COMPANY>
    <PASSWORD>sandbox-secret</PASSWORD>
    <APPID>IN</APPID>
    <APPVERSION>3.0</APPVERSION>
  </LOGIN>
  <CONSIGNMENTBATCH>
    <SENDER>
      <COMPANYNAME>Example Bicycle Parts BV</COMPANYNAME>
      <STREETADDRESS1>Voorbeeldkade 12</STREETADDRESS1>
      <CITY>Rotterdam</CITY>
      <POSTCODE>3011 AB</POSTCODE>
      <COUNTRY>NL</COUNTRY>
      <ACCOUNT>200300400</ACCOUNT>
      <VAT>NL000099998B57</VAT>
      <CONTACTNAME>Dispatch desk</CONTACTNAME>
      <CONTACTDIALCODE>010</CONTACTDIALCODE>
      <CONTACTTELEPHONE>5550123</CONTACTTELEPHONE>
      <CONTACTEMAIL>dispatch@example.com</CONTACTEMAIL>
      <COLLECTION>
        <SHIPDATE>30/12/2026</SHIPDATE>
        <PREFCOLLECTTIME>
          <FROM>13:00</FROM>
          <TO>16:00</TO>
        </PREFCOLLECTTIME>
        <COLLINSTRUCTIONS>Loading bay 2</COLLINSTRUCTIONS>
      </COLLECTION>
    </SENDER>
    <CONSIGNMENT>
      <CONREF>order-1042</CONREF>
      <CONNUMBER>GE700000013NL</CONNUMBER>
    </CONSIGNMENT>
  </CONSIGNMENTBATCH>
  <ACTIVITY>
    <PRINT>
      <REQUIRED>
        <CONNUMBER>GE700000013NL</CONNUMBER>
      </REQUIRED>
    </PRINT>
  </ACTIVITY>
</ESHIPPER>
