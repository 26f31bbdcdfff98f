"""What all formats share: decoding text, limits, JSON, XML, cells, and atomic writing."""
