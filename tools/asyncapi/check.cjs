// Checks an AsyncAPI document and the schemas that it refers to.
const { DiagnosticSeverity, Parser, fromFile } = require("@asyncapi/parser");

async function check(path) {
  const { document, diagnostics } = await fromFile(new Parser(), path).parse();
  const faults = diagnostics.filter((d) => d.severity <= DiagnosticSeverity.Warning);
  for (const fault of faults) {
    console.error(`${fault.source}: ${fault.path.join(".")}: ${fault.message}`);
  }
  if (!document || faults.length > 0) {
    process.exit(1);
  }
  console.log(`${path} is valid, with ${document.channels().length} channels and ${document.messages().length} messages.`);
}

check(process.argv[2]);
