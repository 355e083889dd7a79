"""Each module times ljnet beside a peer, in the same run."""
