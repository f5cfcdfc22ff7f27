"""The modem of `gr_scma.radio` in flowgraphs: its blocks, and the radios that it runs on."""
