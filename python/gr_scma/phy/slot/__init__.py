"""A slot of OFDM symbols with pilots: its layout, its channel, and the estimators of that."""
