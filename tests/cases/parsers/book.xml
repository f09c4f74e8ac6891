<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles>
<Style ss:ID="Default"><Font/></Style>
<Style ss:ID="a"><NumberFormat ss:Format="#,##0.00"/></Style>
<Style ss:ID="b" ss:Parent="a"><Font ss:StrikeThrough="1"/></Style>
</Styles>
<Worksheet ss:Name="Paid"><Table>
<Column ss:Index="3" ss:Span="1" ss:StyleID="a"/>
<Row><Cell><Data ss:Type="String">date</Data></Cell><Cell><Data ss:Type="String">upgrade</Data></Cell><Cell><Data ss:Type="String">payee</Data></Cell><Cell><Data ss:Type="String">amount</Data></Cell></Row>
<Row ss:Index="3"><Cell ss:MergeDown="1"><Data ss:Type="DateTime">2007-03-15T00:00:00.000</Data></Cell><Cell><Data ss:Type="String">U1</Data></Cell><Cell><Data ss:Type="String">PS1</Data></Cell><Cell ss:Formula="=500"><Data ss:Type="Number">500</Data></Cell></Row>
<Row ss:StyleID="b" ss:Span="1"><Cell ss:Index="2"><Data ss:Type="String">U1</Data></Cell><Cell><Data ss:Type="String">PS2</Data></Cell><Cell ss:MergeAcross="1"><Data ss:Type="Number">7</Data></Cell></Row>
</Table></Worksheet>
</Workbook>
