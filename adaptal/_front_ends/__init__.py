"""The modelling tools that call us: the AMPL protocol, and CasADi's Opti."""
