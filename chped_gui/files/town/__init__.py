"""The living example: a town's plant with a made-up history that ends now, and goes on."""
