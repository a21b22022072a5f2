"""From the returns of a laser or a dense radar to the objects among them that move.

``detector.py`` has one scan, top to bottom. Lengths are in metres, as a laser's are.
"""
