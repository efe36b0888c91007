// Package report writes the results of fit, backtest and evaluate as one
// self-contained HTML page that prints well.
package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"

	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/page"
)

//go:embed *.html
var files embed.FS

//go:embed report.css
var style string

var templates = template.Must(page.Templates().ParseFS(files, "*.html"))

// mostCharted bounds the sections that get charts, which keeps a report on many series to some megabytes.
const mostCharted = 48

// Origin is what is needed to make a report again.
type Origin struct {
	Version, Command string
	// File is the input's name, and SHA256 its hash, unless it was a stream.
	File, SHA256 string
	// Settings holds each flag in force, and its value.
	Settings [][2]string
}

type document struct {
	Origin
	Title   string
	Content any
}

func (document) Style() template.CSS { return template.CSS(page.Style() + style) } //nolint:gosec // embedded files

func (document) Script() template.JS { return template.JS(chart.Script) } //nolint:gosec // an embedded file

// Policy lets the page use its own style and script, and nothing else.
func (d document) Policy() string {
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return fmt.Sprintf("default-src 'none'; style-src 'sha256-%s'; script-src 'sha256-%s'", hash(string(d.Style())), hash(string(d.Script())))
}

func (d document) write(w io.Writer, name string) error { return templates.ExecuteTemplate(w, name, d) }
