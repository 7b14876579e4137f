<?xml version="1.0" encoding="UTF-8"?>
<people>
  <person>
    <firstname>Ada</firstname>
    <lastname>Lovelace</lastname>
  </person>
  <person>
    <lastname>Turing</lastname>
    <firstname>Alan</firstname>
  </person>
</people>
