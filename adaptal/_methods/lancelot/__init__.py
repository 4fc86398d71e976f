"""The method of LANCELOT (Conn, Gould and Toint), with the steering of Curtis et al., §3.2."""
