<?xml version="1.0" encoding="UTF-8"?>
<!-- Routing labels for three parcels. `tnt ship` writes this request for you if you ask for routing labels. -->
<labelRequest>
  <consignment key="order-1042">
    <consignmentIdentity>
      <consignmentNumber>700000013</consignmentNumber>
      <customerReference>PO-77310</customerReference>
    </consignmentIdentity>
    <collectionDateTime>2026-12-30T13:00:00</collectionDateTime>
    <sender>
      <name>Example Bicycle Parts BV</name>
      <addressLine1>Voorbeeldkade 12</addressLine1>
      <town>Rotterdam</town>
      <postcode>3011 AB</postcode>
      <country>NL</country>
    </sender>
    <delivery>
      <name>Beispiel Radhandel GmbH</name>
      <addressLine1>Musterufer 21</addressLine1>
      <town>Hamburg</town>
      <postcode>20457</postcode>
      <country>DE</country>
    </delivery>
    <product>
      <!-- TNT assigns these codes to each customer. -->
      <lineOfBusiness>2</lineOfBusiness>
      <groupId>0</groupId>
      <subGroupId>0</subGroupId>
      <id>EX</id>
      <type>N</type>
      <option>PR</option>
    </product>
    <account>
      <accountNumber>200300400</accountNumber>
      <accountCountry>NL</accountCountry>
    </account>
    <termsOfPayment>S</termsOfPayment>
    <totalNumberOfPieces>3</totalNumberOfPieces>
    <pieceLine>
      <identifier>1</identifier>
      <goodsDescription>Carton of hubs</goodsDescription>
      <pieceMeasurements>
        <length>0.4</length>
        <width>0.3</width>
        <height>0.2</height>
        <weight>4.25</weight>
      </pieceMeasurements>
      <pieces>
        <sequenceNumbers>1,2</sequenceNumbers>
        <pieceReference>HUBS-16</pieceReference>
      </pieces>
    </pieceLine>
    <pieceLine>
      <identifier>2</identifier>
      <goodsDescription>Rim box</goodsDescription>
      <pieceMeasurements>
        <length>0.7</length>
        <width>0.7</width>
        <height>0.2</height>
        <weight>26</weight>
      </pieceMeasurements>
      <pieces>
        <sequenceNumbers>3</sequenceNumbers>
        <pieceReference>RIMS-4</pieceReference>
      </pieces>
    </pieceLine>
  </consignment>
</labelRequest>
