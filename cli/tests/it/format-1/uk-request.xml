<?xml version="1.0" encoding="UTF-8"?>
<!-- Two parcels within the UK, which has its own services, rates and label. -->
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
      <COMPANYNAME>Example Tea Merchants Ltd</COMPANYNAME>
      <STREETADDRESS1>4 Specimen Wharf</STREETADDRESS1>
      <CITY>Leeds</CITY>
      <POSTCODE>LS10 1AB</POSTCODE>
      <COUNTRY>GB</COUNTRY>
      <ACCOUNT>0200300400</ACCOUNT>
      <CONTACTNAME>Warehouse</CONTACTNAME>
      <CONTACTDIALCODE>0113</CONTACTDIALCODE>
      <CONTACTTELEPHONE>4960123</CONTACTTELEPHONE>
      <CONTACTEMAIL>warehouse@example.com</CONTACTEMAIL>
      <COLLECTION>
        <SHIPDATE>30/12/2026</SHIPDATE>
        <PREFCOLLECTTIME>
          <FROM>13:00</FROM>
          <TO>16:00</TO>
        </PREFCOLLECTTIME>
        <COLLINSTRUCTIONS/>
      </COLLECTION>
    </SENDER>
    <CONSIGNMENT>
      <CONREF>tea-2207</CONREF>
      <DETAILS>
        <RECEIVER>
          <COMPANYNAME>The Sample Tea Room</COMPANYNAME>
          <STREETADDRESS1>18 Pattern Street</STREETADDRESS1>
          <CITY>Bristol</CITY>
          <POSTCODE>BS1 4AB</POSTCODE>
          <COUNTRY>GB</COUNTRY>
          <CONTACTNAME>Front of house</CONTACTNAME>
          <CONTACTDIALCODE>0117</CONTACTDIALCODE>
          <CONTACTTELEPHONE>4960456</CONTACTTELEPHONE>
          <CONTACTEMAIL>hello@example.org</CONTACTEMAIL>
        </RECEIVER>
        <CUSTOMERREF>Weekly order 52</CUSTOMERREF>
        <CONTYPE>N</CONTYPE>
        <PAYMENTIND>S</PAYMENTIND>
        <ITEMS>2</ITEMS>
        <TOTALWEIGHT>12</TOTALWEIGHT>
        <TOTALVOLUME>0.072</TOTALVOLUME>
        <DIVISION>010</DIVISION>
        <SERVICE>1</SERVICE>
        <DESCRIPTION>Loose tea</DESCRIPTION>
        <DELIVERYINST>Closed between 12:00 and 13:00</DELIVERYINST>
        <PACKAGE>
          <ITEMS>2</ITEMS>
          <DESCRIPTION>Tea chest</DESCRIPTION>
          <LENGTH>0.4</LENGTH>
          <HEIGHT>0.3</HEIGHT>
          <WIDTH>0.3</WIDTH>
          <WEIGHT>6</WEIGHT>
        </PACKAGE>
      </DETAILS>
    </CONSIGNMENT>
  </CONSIGNMENTBATCH>
  <ACTIVITY>
    <CREATE>
      <CONREF>tea-2207</CONREF>
    </CREATE>
    <RATE>
      <CONREF>tea-2207</CONREF>
    </RATE>
    <BOOK ShowBookingRef="Y">
      <CONREF>tea-2207</CONREF>
    </BOOK>
    <SHIP>
      <CONREF>tea-2207</CONREF>
    </SHIP>
    <PRINT>
      <CONNOTE>
        <CONREF>tea-2207</CONREF>
      </CONNOTE>
      <LABEL>
        <CONREF>tea-2207</CONREF>
      </LABEL>
      <MANIFEST>
        <CONREF>tea-2207</CONREF>
      </MANIFEST>
    </PRINT>
  </ACTIVITY>
</ESHIPPER>
