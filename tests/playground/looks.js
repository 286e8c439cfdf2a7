import assert from "node:assert/strict";
import axe from "axe-core";
import { button, check, eventually, heading, scenario } from "./browser.js";

for (const [name, options] of Object.entries({
  "wide-light": { colorScheme: "light" },
  "wide-dark": { colorScheme: "dark" },
  "narrow-light": { colorScheme: "light", viewport: { width: 340, height: 700 } },
})) {
  scenario(`every view fits, and passes axe's accessibility rules: ${name}`, async (page) => {
    const inspect = async (view) => {
      if (process.env.HANDRAIL_SCREENSHOTS) await page.screenshot({ animations: "disabled", path: `${process.env.HANDRAIL_SCREENSHOTS}/${view}-${name}.png`, fullPage: view !== "registry" });
      assert.equal(await page.evaluate("document.documentElement.scrollWidth - innerWidth"), 0, `${view} scrolls sideways`);
      const { violations } = await page.evaluate("axe.run({preload: false})");
      assert.deepEqual(violations.flatMap((v) => v.nodes.map((node) => `${view}: ${v.id}: ${node.html}`)), []);
    };
    const go = (view) => page.getByRole("link", { name: view, exact: true }).click();
    await page.goto("/");
    await page.evaluate(axe.source);

    await button(page, "Personal data").click();
    await heading(page, "Allowed, with changes").waitFor();
    await inspect("check");
    await check(page, "Good morning.", { agent: "offline" });
    await inspect("failures");

    await check(page, "I am filing a chargeback unless the lamp arrives by Friday.", { agent: "support-bot" });
    await go("Review");
    await button(page, "Approve").waitFor();
    await inspect("review");

    await go("Conversation");
    await page.locator(".transcript").waitFor();
    await inspect("conversation");

    await go("Registry");
    await page.getByRole("article").first().waitFor();
    await inspect("registry");

    await go("Rules");
    await page.locator("#rules-editor").waitFor();
    await page.locator("#rules-agent").selectOption("support-bot");
    await eventually(() => page.locator("#rules-file").textContent(), /support-bot/);
    await page.locator(".rule[open]").getByLabel("Check", { exact: true }).fill(`not_matches_pattern(respons, "ORD-")`);
    await page.locator(".flagged").waitFor();
    await inspect("rules");
  }, options);
}
