// What html_oracles_test.cpp asks of Chromium.
/* global document, Node, TextDecoder */
"use strict";

const frame = document.body.appendChild(document.createElement("iframe"));

// In the notation of transcript.h.
function eventsOfElement(element) {
  let events = [...element.attributes].map(({name, value}) => ` .@${name}{text=${value}}`).join("");
  let run = "";
  let firstText;
  const endRun = () => {
    const isText = /[^ \t\n\f\r]/.test(run);
    if (isText) events += ` .#text{text=${run}}`;
    firstText ??= isText ? `,text=${run}` : "";
    run = "";
  };
  for (const child of (element.content?.nodeType ? element.content : element).childNodes) {
    if (child.nodeType === Node.TEXT_NODE) run += child.data;
    if (child.nodeType !== Node.ELEMENT_NODE) continue;
    endRun();
    events += eventsOfElement(child);
  }
  endRun();
  const event = `${element.localName}{ns=${element.namespaceURI}${firstText}}`;
  return ` <${event}${events} >${event}`;
}

// DOMParser would parse with scripting off.
function eventsOfPage(page) {
  const inner = frame.contentDocument;
  inner.open();
  inner.write(page);
  inner.close();
  return `[]${eventsOfElement(inner.documentElement)} $`;
}

function encodingOfLabel(label) {
  return new TextDecoder(label).encoding;
}

function charactersOfEncoding(name) {
  const isMultiByte = ["gbk", "gb18030", "big5", "euc-jp", "shift_jis", "euc-kr"].includes(name);
  let listed = "";
  const add = (...bytes) => {
    const text = new TextDecoder(name).decode(new Uint8Array(bytes));
    const hex = bytes.map(byte => byte.toString(16)).join("");
    const isWhole = !text.includes("\uFFFD") || hex === "8431a437";
    const isGarbled = name === "big5" && ["8862", "8864", "88a3", "88a5"].includes(hex);
    if (isWhole && !isGarbled) listed += `${hex}=${text}\n`;
    return isWhole;
  };
  for (let first = 0x80; first <= 0xFF; ++first) {
    if (add(first) || !isMultiByte) continue;
    for (let second = 0x30; second <= 0xFF; ++second) {
      add(first, second);
      const isFour = name === "gb18030" && second <= 0x39 && (first <= 0x84 || first === 0x90 || first === 0xE3);
      for (let third = 0x81; third <= 0xFE; ++third) {
        if (name === "euc-jp" && first === 0x8F) add(first, second, third);
        for (let fourth = 0x30; isFour && fourth <= 0x39; ++fourth) add(first, second, third, fourth);
      }
    }
  }
  return listed;
}

globalThis.answer = (question, inputs) => {
  for (const text of inputs.map({eventsOfPage, encodingOfLabel, charactersOfEncoding}[question])) {
    document.body.appendChild(document.createElement("output")).textContent = encodeURIComponent(text.toWellFormed());
  }
};
