package deploytest

import (
	"bytes"
	"debug/elf"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"
)

const imageVersion = "v0.0.0-image"

// buildImageBinary runs the Dockerfile's own `go build`, on the files that
// .dockerignore lets through. Every test that starts a monitor starts this one.
var buildImageBinary = sync.OnceValues(func() (string, error) {
	dockerfile, err := os.ReadFile(root + "/Dockerfile")
	line := regexp.MustCompile(`(?m)^RUN (.* go build .*)$`).FindSubmatch(dockerfile)
	if line == nil {
		return "", errors.Join(errors.New("the Dockerfile runs no go build"), err)
	}
	build := exec.Command("sh", "-c", strings.ReplaceAll(string(line[1]), "/out/", "../"))
	build.Dir = filepath.Join(scratch, "src")
	build.Env = append(os.Environ(), "TARGETOS="+runtime.GOOS, "TARGETARCH="+runtime.GOARCH, "VERSION="+imageVersion)
	if err = copyBuildContext(build.Dir); err == nil {
		_, err = output(build)
	}
	return filepath.Join(scratch, "monitor"), err
})

func copyBuildContext(to string) error {
	text, err := os.ReadFile(root + "/.dockerignore")
	if err != nil {
		return err
	}
	patterns, _ := ignorefile.ReadAll(bytes.NewReader(text))
	ignored, err := patternmatcher.New(patterns)
	if err != nil {
		return err
	}
	tree := os.DirFS(root)
	return fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return errors.Join(err, os.MkdirAll(to, 0o755))
		}
		switch skip, err := ignored.MatchesOrParentMatches(path); {
		case skip && entry.IsDir():
			return fs.SkipDir
		case skip || err != nil:
			return err
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(to, path), 0o755)
		}
		content, err := fs.ReadFile(tree, path)
		return errors.Join(err, os.WriteFile(filepath.Join(to, path), content, 0o600))
	})
}

func monitorBinary(t *testing.T) string {
	t.Helper()
	binary, err := buildImageBinary()
	check(t, err)
	return binary
}

// instruction returns the arguments of the Dockerfile's last instruction of a kind.
func instruction(t *testing.T, name string) string {
	t.Helper()
	lines := regexp.MustCompile(`(?m)^`+name+` (.*)$`).FindAllStringSubmatch(read(t, root+"/Dockerfile"), -1)
	if lines == nil {
		t.Fatalf("the Dockerfile has no %s", name)
	}
	return lines[len(lines)-1][1]
}

func TestTheImagesBinaryIsStampedAndStatic(t *testing.T) {
	requireContains(t, run(t, monitorBinary(t), "version"), "tailwatch "+imageVersion+" ")
	if runtime.GOOS != "linux" {
		t.Skip("only a Linux binary can be wholly static")
	}
	binary, err := elf.Open(monitorBinary(t))
	check(t, err)
	defer func() { _ = binary.Close() }()
	for _, segment := range binary.Progs {
		if segment.Type == elf.PT_INTERP {
			t.Error("the binary needs a dynamic loader, which the image lacks")
		}
	}
}

func TestTheDockerfileAgreesWithTheModuleAndTheChart(t *testing.T) {
	goVersion := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, root+"/go.mod"))[1]
	entrypoint := strings.Trim(instruction(t, "ENTRYPOINT"), `["]`)
	requireContains(t, read(t, root+"/Dockerfile"), " golang:"+goVersion+" ", "COPY --from=build /out/monitor "+entrypoint+"\n")

	user := render(t, minimal).deployment().Spec.Template.Spec.SecurityContext
	if want := strconv.FormatInt(*user.RunAsUser, 10) + ":" + strconv.FormatInt(*user.RunAsGroup, 10); instruction(t, "USER") != want {
		t.Errorf("the image's user is %s, and the chart's is %s", instruction(t, "USER"), want)
	}
}
