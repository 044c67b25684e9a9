"""The paper's figures and claims, the lessons, and every computed sentence."""
