"""Does the branching structure of an ETAS fit match the catalog? (Zhuang et al. 2004)"""
