<?xml version="1.0" encoding="UTF-8"?>
<!-- Dangerous goods need TNT's approval. They get a routing label instead of an address label, and are not rated. -->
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
      <CONREF>order-1044</CONREF>
      <DETAILS>
        <RECEIVER>
          <COMPANYNAME>Beispiel Lackierung GmbH</COMPANYNAME>
          <STREETADDRESS1>Probeweg 5</STREETADDRESS1>
          <CITY>Hamburg</CITY>
          <POSTCODE>20457</POSTCODE>
          <COUNTRY>DE</COUNTRY>
          <CONTACTNAME>Wareneingang</CONTACTNAME>
          <CONTACTDIALCODE>040</CONTACTDIALCODE>
          <CONTACTTELEPHONE>5550142</CONTACTTELEPHONE>
          <CONTACTEMAIL>lager@example.net</CONTACTEMAIL>
        </RECEIVER>
        <CUSTOMERREF>L-0907</CUSTOMERREF>
        <CONTYPE>N</CONTYPE>
        <PAYMENTIND>S</PAYMENTIND>
        <ITEMS>1</ITEMS>
        <TOTALWEIGHT>6</TOTALWEIGHT>
        <TOTALVOLUME>0.018</TOTALVOLUME>
        <SERVICE>48N</SERVICE>
        <OPTION>HZ</OPTION>
        <DESCRIPTION>Frame paint</DESCRIPTION>
        <DELIVERYINST>Paint, keep upright</DELIVERYINST>
        <HAZARDOUS>Y</HAZARDOUS>
        <UNNUMBER>1263</UNNUMBER>
        <PACKINGGROUP>III</PACKINGGROUP>
        <PACKAGE>
          <ITEMS>1</ITEMS>
          <DESCRIPTION>Approved box of paint tins</DESCRIPTION>
          <LENGTH>0.3</LENGTH>
          <HEIGHT>0.2</HEIGHT>
          <WIDTH>0.3</WIDTH>
          <WEIGHT>6</WEIGHT>
        </PACKAGE>
      </DETAILS>
    </CONSIGNMENT>
  </CONSIGNMENTBATCH>
  <ACTIVITY>
    <CREATE>
      <CONREF>order-1044</CONREF>
    </CREATE>
    <BOOK ShowBookingRef="Y">
      <CONREF>order-1044</CONREF>
    </BOOK>
    <SHIP>
      <CONREF>order-1044</CONREF>
    </SHIP>
    <PRINT>
      <CONNOTE>
        <CONREF>order-1044</CONREF>
      </CONNOTE>
      <MANIFEST>
        <CONREF>order-1044</CONREF>
      </MANIFEST>
    </PRINT>
  </ACTIVITY>
</ESHIPPER>
