<?xml version="1.0" encoding="UTF-8"?>
<!-- Starts a group, and prints its code. Ship the day's other orders with that code as the group option,
     each under its own CONREF. No collection is booked until you ship `tnt sample close-group`. -->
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
      <CONREF>order-1047</CONREF>
      <DETAILS>
        <RECEIVER>
          <COMPANYNAME>Beispiel Radhandel GmbH</COMPANYNAME>
          <STREETADDRESS1>Musterufer 21</STREETADDRESS1>
          <CITY>Hamburg</CITY>
          <POSTCODE>20457</POSTCODE>
          <COUNTRY>DE</COUNTRY>
          <CONTACTNAME>Wareneingang</CONTACTNAME>
          <CONTACTDIALCODE>040</CONTACTDIALCODE>
          <CONTACTTELEPHONE>5550142</CONTACTTELEPHONE>
          <CONTACTEMAIL>lager@example.net</CONTACTEMAIL>
        </RECEIVER>
        <CUSTOMERREF>B-5531</CUSTOMERREF>
        <CONTYPE>N</CONTYPE>
        <PAYMENTIND>S</PAYMENTIND>
        <ITEMS>1</ITEMS>
        <TOTALWEIGHT>8.4</TOTALWEIGHT>
        <TOTALVOLUME>0.06</TOTALVOLUME>
        <SERVICE>48N</SERVICE>
        <DESCRIPTION>Bicycle saddles</DESCRIPTION>
        <DELIVERYINST/>
        <PACKAGE>
          <ITEMS>1</ITEMS>
          <DESCRIPTION>Carton of saddles</DESCRIPTION>
          <LENGTH>0.5</LENGTH>
          <HEIGHT>0.3</HEIGHT>
          <WIDTH>0.4</WIDTH>
          <WEIGHT>8.4</WEIGHT>
        </PACKAGE>
      </DETAILS>
    </CONSIGNMENT>
  </CONSIGNMENTBATCH>
  <ACTIVITY>
    <CREATE>
      <CONREF>order-1047</CONREF>
    </CREATE>
    <PRINT>
      <CONNOTE>
        <CONREF>order-1047</CONREF>
      </CONNOTE>
      <LABEL>
        <CONREF>order-1047</CONREF>
      </LABEL>
    </PRINT>
    <SHOW_GROUPCODE/>
  </ACTIVITY>
</ESHIPPER>
