"""Does the forecast hold for earthquakes that cluster, and what should change?"""
