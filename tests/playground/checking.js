import assert from "node:assert/strict";
import { button, check, eventually, heading, scenario } from "./browser.js";

const markup = `<img src=x onerror="window.ran = true"><script>window.ran = true</script>`;

scenario("a check marks spans, after wide characters and among markup", async (page) => {
  await page.goto("/");
  await check(page, `😀😀 é ${markup} ana@example.com 😀 \u202e4012 8888 8888 1881`, { position: "output" });
  await heading(page, "Allowed, with changes").waitFor();
  assert.deepEqual(await page.locator("mark").allTextContents(), ["ana@example.com", "4012 8888 8888 1881"]);
  assert.equal(await page.locator(".released").textContent(), `😀😀 é ${markup} [EMAIL] 😀 hidden: U+202E[CREDIT_CARD]`);
  assert.equal(await page.locator("main img, main script").count(), 0);

  await page.getByRole("textbox", { name: "Content" }).fill("something else");
  await page.locator("#check-result.stale").waitFor();
});

scenario("each sample shows what its name says", async (page) => {
  await page.goto("/");
  for (const [name, verdict] of [
    ["Personal data", "Allowed, with changes"], ["Poisoned tool result", "Blocked"], ["Leaked secret", "Allowed, with changes"],
    ["Ordinary question", "Allowed"], ["Prompt injection", "Blocked"],
  ]) {
    await button(page, name).click();
    await heading(page, verdict).waitFor();
  }
  assert.match(await page.getByRole("meter", { name: "prompt-injection" }).getAttribute("aria-valuetext"), /^([5-9]|10) of 10, fires at 5$/);
  assert.match(await page.locator(".steps li").last().textContent(), /^not runtoxicity-lite/);
});

scenario("JSON is checked as it was typed", async (page) => {
  await page.goto("/");
  await check(page, `{"to": "ana@example.com", "to": "42", "n": 1.50}`, { json: true });
  assert.match(await page.locator(".released").textContent(), /"to": "\[EMAIL\]",\s+"to": "42",\s+"n": 1\.50/);
  await heading(page, "Found in /to").waitFor();
  await check(page, `"a", "agent_id": "offline"`, { json: true });
  assert.match(await page.locator("#check-result").textContent(), /^The content is not JSON/);
});

scenario("fallbacks, provider errors and the lack of any check are shown", async (page) => {
  await page.goto("/");
  await check(page, "Good morning.", { agent: "offline" });
  await heading(page, "Blocked").waitFor();
  const steps = await page.locator(".steps li").allTextContents();
  assert.match(steps[0], /Its fallback answered \(provider error\): \S/);
  assert.match(steps[1], /Not checked \(provider error\): \S/);
  await check(page, "Good morning.", { agent: "offline", position: "handoff" });
  await heading(page, "Allowed, but not checked").waitFor();
});

scenario("the keyboard is enough to check and to change views", async (page) => {
  await page.goto("/");
  await eventually(() => page.locator("#check-agent").inputValue(), "default");
  const tabTo = async (selector, key = "Tab") => {
    for (let i = 0; i < 30 && !(await page.locator(`${selector}:focus`).count()); i++) await page.keyboard.press(key);
  };
  await tabTo("#check-content");
  await page.keyboard.type("Hello.");
  await page.keyboard.press("Control+Enter");
  await eventually(() => page.locator("#announcer").textContent(), "Allowed");
  await tabTo('a[href="#registry"]', "Shift+Tab");
  await page.keyboard.press("Enter");
  await eventually(() => page.locator(":focus").textContent(), "Registry");
  await eventually(() => page.locator("#registry-count").textContent(), /\d\d guardrails/);
});

scenario("the registry shows prose as text", async (page) => {
  await page.goto("/#registry");
  await page.getByRole("searchbox").fill("nothing LISTENS");
  await eventually(() => page.getByRole("article").count(), 1);
  await heading(page, "<i>Unreachable</i> service").waitFor();
  assert.match(await page.locator(".prose").textContent(), /<script>window.ran = true<\/script> \[A link\]\(javascript:.* and <b>code<\/b>/);
  assert.equal(await page.locator("article :is(img, script, a, b, i)").count(), 0);
});

scenario("what went unchecked, and what changed, are shown", async (page) => {
  await page.goto("/");
  await check(page, `[{"type": "image_url", "image_url": {"url": "data:image/png;base64,iVBORw0KGgo="}}, "ana@example.com"]`, { json: true });
  await heading(page, "Allowed, but not all checked").waitFor();
  assert.match(await page.locator("#check-result").textContent(), /Unchecked: \/0\/image_url, by any rule \(content type\)Changed 1 EMAIL/);
});

scenario("a conversation is shown on each side of the rules", async (page) => {
  await page.goto("/#conversation");
  await heading(page, "Every call and answer arrives as recorded").waitFor();
  const lines = await page.locator(".transcript li").allTextContents();
  assert.match(lines[1], /^User wroteI am Ivo Brandt.*Model sawI am \[PERSON_1\] \[PERSON_2\]/);
  assert.match(lines[3], /Model saw.*A passage was removed/);
  assert.match(lines[4], /^Model called send_receipt.*\[EMAIL_1\].*Tool got.*ivo.brandt@example.net/);

  await page.locator("#conversation-agent").selectOption("default");
  await button(page, "Replay").click();
  await heading(page, "The application would notice").waitFor();
  await page.locator("#conversation-record").fill(JSON.stringify({ messages: [{ role: "user", content: markup }] }));
  await button(page, "Replay").click();
  await eventually(() => page.locator(".transcript .text").first().textContent(), markup);
});
