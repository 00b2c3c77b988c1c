"""Marie (2018): a single server, supported by an intermittent one."""
