<?xml version="1.0" encoding="UTF-8"?>
<people>
  <person>
    <firstname>Ada</firstname>
    <lastname>Lovelace</lastname>
  </person>
  <!-- Comments and white space do not matter. -->
  <person>
    <firstname>Alan</firstname>
    <lastname><![CDATA[Turing]]></lastname>
  </person>
</people>
