"""Design methods. Each module has one public function, which returns a `Codebook`."""
