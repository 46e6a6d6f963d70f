<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">27586</MDI>
      <MDI key="STATISTICS_MEAN">3424.488125</MDI>
      <MDI key="STATISTICS_MINIMUM">123</MDI>
      <MDI key="STATISTICS_STDDEV">3778.4596370226</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
