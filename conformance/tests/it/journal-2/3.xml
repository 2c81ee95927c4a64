<?xml version="1.0" encoding="UTF-8"?>
<ESHIPPER>
  <LOGIN>
    <COMPANY>sandbox-user</COMPANY>
    <PASSWORD/>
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
        <SHIPDATE>02/03/2027</SHIPDATE>
        <PREFCOLLECTTIME>
          <FROM>13:00</FROM>
          <TO>16:00</TO>
        </PREFCOLLECTTIME>
        <COLLINSTRUCTIONS>Loading bay 2</COLLINSTRUCTIONS>
      </COLLECTION>
    </SENDER>
    <CONSIGNMENT>
      <CONREF>order-0</CONREF>
      <DETAILS>
        <RECEIVER>
          <COMPANYNAME>Sample Cycles &amp; Repairs AG</COMPANYNAME>
          <STREETADDRESS1>Mustergasse 7</STREETADDRESS1>
          <STREETADDRESS2>Werkstatt 3</STREETADDRESS2>
          <CITY>Basel</CITY>
          <POSTCODE>4051</POSTCODE>
          <COUNTRY>CH</COUNTRY>
          <CONTACTNAME>Goods inwards</CONTACTNAME>
          <CONTACTDIALCODE>061</CONTACTDIALCODE>
          <CONTACTTELEPHONE>5550188</CONTACTTELEPHONE>
          <CONTACTEMAIL>goods@example.org</CONTACTEMAIL>
        </RECEIVER>
        <CUSTOMERREF>PO-3</CUSTOMERREF>
        <CONTYPE>N</CONTYPE>
        <PAYMENTIND>S</PAYMENTIND>
        <ITEMS>2</ITEMS>
        <TOTALWEIGHT>8.5</TOTALWEIGHT>
        <TOTALVOLUME>0.048</TOTALVOLUME>
        <CURRENCY>EUR</CURRENCY>
        <GOODSVALUE>640.00</GOODSVALUE>
        <INSURANCEVALUE>640.00</INSURANCEVALUE>
        <INSURANCECURRENCY>EUR</INSURANCECURRENCY>
        <SERVICE>15N</SERVICE>
        <OPTION>IN</OPTION>
        <DESCRIPTION>Bicycle parts</DESCRIPTION>
        <DELIVERYINST>Ring at the workshop door</DELIVERYINST>
        <PACKAGE>
          <ITEMS>2</ITEMS>
          <DESCRIPTION>Carton of hubs</DESCRIPTION>
          <LENGTH>0.4</LENGTH>
          <HEIGHT>0.2</HEIGHT>
          <WIDTH>0.3</WIDTH>
          <WEIGHT>4.25</WEIGHT>
          <ARTICLE>
            <ITEMS>16</ITEMS>
            <DESCRIPTION>Rear hubs</DESCRIPTION>
            <WEIGHT>7.6</WEIGHT>
            <INVOICEVALUE>640.00</INVOICEVALUE>
            <INVOICEDESC>Aluminium rear hubs for bicycles</INVOICEDESC>
            <HTS>871493</HTS>
            <COUNTRY>TW</COUNTRY>
          </ARTICLE>
        </PACKAGE>
      </DETAILS>
    </CONSIGNMENT>
  </CONSIGNMENTBATCH>
  <ACTIVITY>
    <CREATE>
      <CONREF>order-0</CONREF>
    </CREATE>
    <RATE>
      <CONREF>order-0</CONREF>
    </RATE>
    <BOOK ShowBookingRef="Y">
      <CONREF>order-0</CONREF>
    </BOOK>
    <SHIP>
      <CONREF>order-0</CONREF>
    </SHIP>
    <PRINT>
      <CONNOTE>
        <CONREF>order-0</CONREF>
      </CONNOTE>
      <LABEL>
        <CONREF>order-0</CONREF>
      </LABEL>
      <MANIFEST>
        <CONREF>order-0</CONREF>
      </MANIFEST>
      <INVOICE>
        <CONREF>order-0</CONREF>
      </INVOICE>
    </PRINT>
  </ACTIVITY>
</ESHIPPER>
