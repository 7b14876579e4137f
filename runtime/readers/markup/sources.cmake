nwp_runtime_sources(readers/markup
  characters.cpp
  document.cpp
  gumbo_page.cpp
  html.cpp
  html_text.cpp
  html_tree.cpp
  tags.cpp
  tokenizer.cpp
  xml.cpp
  xml_entities.cpp)
nwp_runtime_links(expat gumbo)
