"""The Alternatives page of Plans: would another plant, or other prices, pay?"""
