package deploytest

import (
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// Compiling for each platform would take minutes. This type-checks the same files,
// the dependencies' too, which finds all but the assembler's and the linker's errors.
func TestTheMonitorTypeChecksOnEveryPlatformOfTheArchives(t *testing.T) {
	platforms := regexp.MustCompile(`(?m)^PLATFORMS := (.+)$`).FindStringSubmatch(read(t, root+"/Makefile"))[1]
	for platform := range strings.FieldsSeq(platforms) {
		system, architecture, _ := strings.Cut(platform, "/")
		if system == runtime.GOOS && architecture == runtime.GOARCH {
			continue // the other tests build it
		}
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.LoadAllSyntax &^ packages.NeedTypesInfo,
			Dir:  root,
			Env:  append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0"),
		}, "./cmd/monitor")
		check(t, err)
		for p := range packages.Postorder(loaded) {
			for _, fault := range p.Errors {
				t.Errorf("%s: %v", platform, fault)
			}
		}
		if len(loaded) != 1 || loaded[0].Types.Scope().Lookup("main") == nil {
			t.Errorf("%s: the command was not loaded", platform)
		}
	}
}
