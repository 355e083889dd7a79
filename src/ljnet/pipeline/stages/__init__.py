"""One function a rule. Each reads tables from a `Results`, calls the library and writes tables."""
