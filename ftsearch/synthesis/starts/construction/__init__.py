"""The parts of a circuit that is fault tolerant by construction.

The ideas are those of Flag at Origin (arXiv:2508.14200), SpiderCat (arXiv:2603.05391) and SpiderCSS
(arXiv:2610.03714).
"""
