<labelResponse>
  <consignment key="order-1042">
    <pieceLabelData>
      <pieceNumber>1</pieceNumber>
      <weightDisplay renderInstructions="yes">4.25kg</weightDisplay>
      <pieceReference>HUBS-16</pieceReference>
      <barcode symbology="128C">1100123456785001000000004711</barcode>
    </pieceLabelData>
    <consignmentLabelData>
      <consignmentNumber>123456785</consignmentNumber>
      <sender><name>Example Bicycle Parts BV</name><town>ROTTERDAM</town><country>NL</country></sender>
      <delivery>
        <name>Sample Cycles</name><addressLine1>Mustergasse 7</addressLine1>
        <town>BASEL</town><province>Never printed</province><postcode>4051</postcode><country>CH</country>
      </delivery>
      <account><accountNumber>200300400</accountNumber></account>
      <totalNumberOfPieces>2</totalNumberOfPieces>
      <product id="EX">Express</product>
      <option id="PR">Priority</option>
      <collectionDate>2027-03-02</collectionDate>
      <marketDisplay renderInstructions="yes">INT</marketDisplay>
      <transportDisplay renderInstructions="yes">AIR</transportDisplay>
      <freeCirculationDisplay renderInstructions="highlighted">C</freeCirculationDisplay>
      <sortSplitText>§</sortSplitText>
      <xrayDisplay renderInstructions="no">X-RAY</xrayDisplay>
      <originDepot><depotCode>RTM</depotCode></originDepot>
      <transitDepots>
        <transitDepot><depotCode>ARN</depotCode></transitDepot>
        <actionDepot><depotCode>LGG</depotCode><actionDayOfWeek>3</actionDayOfWeek></actionDepot>
        <sortDepot>
          <depotCode>ZRH</depotCode><sortCellIndicator renderInstructions="highlighted">8</sortCellIndicator>
          <sortLocationCode>S2</sortLocationCode>
        </sortDepot>
      </transitDepots>
      <destinationDepot><depotCode>BSL</depotCode><dueDayOfMonth>4</dueDayOfMonth></destinationDepot>
      <microzone renderInstructions="yes">M7</microzone>
      <clusterCode>41</clusterCode>
    </consignmentLabelData>
  </consignment>
</labelResponse>
