package web

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"time"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/page"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

//go:embed templates assets
var files embed.FS

var templates = template.Must(page.Templates().Funcs(template.FuncMap{
	"describe": render.Describe, "token": market.Token, "whole": render.Whole,
	"isSeries": func(e events.Event) bool { return e.Kind() != events.KindRejected },
}).ParseFS(files, "templates/*.html"))

// started tells this process's versions from another's.
var started = time.Now().UnixNano()

// frame is what every page has around its own content.
type frame struct {
	*request
	// Root leads from the page to the top of the site, which a proxy may have moved.
	Root    string
	Version string
	// Trouble says why the monitor is not ready, and Error why there is no Content.
	Trouble, Error string
	Content        any
}

// page renders a template. The script asks again every few seconds, and is told
// cheaply if nothing has changed.
func (s Site) page(name string, content func(*request) (any, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f, status := frame{request: newRequest(r), Root: "./"}, http.StatusOK
		series, _ := market.ParseToken(r.PathValue("token"))
		if r.PathValue("token") != "" {
			f.Root = "../"
		}
		if err := s.Ready(); err != nil {
			f.Trouble = err.Error()
		}
		// Series fall overdue on the hour.
		if f.Version = fmt.Sprintf("%x-%d-%d-%d", started, s.Board.Version(series), f.now.Unix()/3600, len(f.Trouble)); r.Header.Get("Tailwatch-Version") == f.Version {
			w.WriteHeader(http.StatusNoContent)
			return
		}
		var err error
		shown := name
		if f.Content, err = content(f.request); err != nil {
			shown, status, f.Error, f.Version = "error.html", statusOf(err), err.Error(), ""
		}
		var html bytes.Buffer
		if err := templates.ExecuteTemplate(&html, shown, f); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(status)
		_, _ = html.WriteTo(w)
	})
}

func asset(w http.ResponseWriter, r *http.Request) {
	name := path.Base(r.URL.Path)
	own, err := files.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	extension := path.Ext(name)
	w.Header().Set("Content-Type", map[string]string{".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".yaml": "application/yaml"}[extension]+"; charset=utf-8")
	fmt.Fprint(w, map[string]string{".css": page.Style(), ".js": chart.Script}[extension]+string(own)) //nolint:gosec // embedded files
}
