"""Sending a signal in real time, to a USRP or to a sink that stands in for one."""
