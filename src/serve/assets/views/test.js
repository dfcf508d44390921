// The text's assertions, as `mio test` judges them.

import * as diagnostics from "../diagnostics.js";
import { element, note } from "../dom.js";
import * as editor from "../editor.js";
import { coloured } from "../highlight.js";

export const kinds = [];

export function render({ passed, failed, assertions, diagnostics: found }) {
  if (assertions.length === 0) {
    return [note("The text has no assertion yet. Here is one:"), element("pre", {}, coloured("assert program Main ends finished"))];
  }
  editor.mark("view", diagnostics.marks(found));
  // An assertion that stops at a limit has no error of its own, so the others are not known to hold.
  const isAccounted = assertions.filter((each) => each.failed).length === failed;
  const row = ({ text, place, failed }) =>
    element(
      failed ? "li.error" : "li.good",
      {},
      element("b", {}, failed ? "fails" : isAccounted && "holds"),
      element("pre", {}, coloured(text)),
      element("button.link", { onclick: () => editor.select(place) }, `line ${place.line}`),
    );
  return [
    element(found.length > 0 ? "p.verdict.error" : "p.verdict.good", { role: "status" }, `${passed} passed, ${failed} failed`),
    diagnostics.cards(found),
    element("ul.assertions", {}, assertions.map(row)),
  ];
}
