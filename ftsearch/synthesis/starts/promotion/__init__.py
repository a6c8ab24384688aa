"""Promotion: adding checks to a circuit until it is fault tolerant (Criger et al., arXiv:2607.22498).

Everything here is written for X faults, which Z-type gauge operators catch. Z faults use the dual circuit.
"""
