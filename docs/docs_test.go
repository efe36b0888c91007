// Package docs_test holds the manual to the product. The commands in it are run by cmd/monitor's tests.
package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/config"
)

// pages maps each page's path to its text.
func pages(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("*.md")
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md", "../CONTRIBUTING.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

func TestEveryConfigurationExampleLoads(t *testing.T) {
	loaded := 0
	for path, text := range pages(t) {
		if path == "deployment.md" { // its examples are the chart's values
			continue
		}
		for _, example := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(text, -1) {
			loaded++
			if _, err := config.Parse([]byte(example[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	if loaded < 3 {
		t.Errorf("found only %d examples", loaded)
	}
}

func hasHeading(text, anchor string) bool {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(text, -1) {
		if anchor == strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") {
			return true
		}
	}
	return false
}

func TestLinksLeadSomewhereAndTheREADMEListsEveryPage(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		if filepath.Dir(path) == "." && !strings.Contains(all["../README.md"], "(docs/"+path+")") {
			t.Errorf("the README does not list %s", path)
		}
		prose := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(text, "")
		for _, link := range regexp.MustCompile(`\]\(([^):# ]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(prose, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			_, err := os.Stat(target)
			if linked, _ := os.ReadFile(target); err != nil || link[2] != "" && !hasHeading(strings.ReplaceAll(string(linked), "\r", ""), link[2]) {
				t.Errorf("%s: %s leads nowhere", path, link[0])
			}
		}
	}
}
