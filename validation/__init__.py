"""Long runs that compare cyibm with exact solutions, the paper and published values."""
