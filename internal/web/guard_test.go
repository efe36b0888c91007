package web

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/testkit/secured"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

func TestEveryRouteButTheProbesAndAggregateMetricsNeedsTheToken(t *testing.T) {
	d, file := deploy(t), secured.File(t, "sesame\n")
	d.send(synthetic.Prices("A", 45, 1)...)
	d.await("/api/v1/series/A/history", func(string) bool { return true })
	d.site.Access = config.HTTP{TokenFile: file, Insecure: true}
	d.handler = d.site.Handler()
	ask := func(path, authorization string) *httptest.ResponseRecorder {
		request := d.request(path)
		request.Host = "risk.test"
		request.Header.Set("Authorization", authorization)
		return d.do(request)
	}
	expect := func(path, authorization string, status int) {
		t.Helper()
		if got := ask(path, authorization); got.Code != status || strings.Contains(got.Body.String(), "sesame") {
			t.Errorf("%s with %q gave %d, not %d: %.200s", path, authorization, got.Code, status, got.Body)
		}
	}
	paths := []string{"/metrics/series", "/metrics/", "/healthz/../api/v1/series", "/unknown"}
	for pattern := range d.site.routes() {
		paths = append(paths, regexp.MustCompile(`\{\w+\}`).ReplaceAllString(strings.TrimSuffix(pattern, "{$}"), "A"))
	}
	for _, path := range paths {
		status := http.StatusUnauthorized
		if path == "/metrics" || path == "/healthz" || path == "/readyz" {
			status = http.StatusOK
		}
		for _, authorization := range []string{"", "Bearer ", "Bearer sesam", "Bearer sesame2", "sesame", "Basic Og=="} {
			expect(path, authorization, status)
		}
	}
	for _, path := range []string{"/", "/assets/dashboard.js", "/api/v1/series/A/history?format=csv"} {
		expect(path, "bearer sesame", http.StatusOK)
		expect(path, "Basic YW55OnNlc2FtZQ==", http.StatusOK) // any:sesame
	}
	if challenge := ask("/", "").Header().Get("WWW-Authenticate"); !strings.HasPrefix(challenge, "Basic ") {
		t.Errorf("a browser is not asked for a password: %q", challenge)
	}

	secured.Rotate(t, file, secured.File(t, "barley"))
	expect("/", "Bearer sesame", http.StatusUnauthorized)
	expect("/", "Bearer barley", http.StatusOK)
	if err := os.Truncate(file, 0); err != nil {
		t.Fatal(err)
	}
	expect("/", "", http.StatusServiceUnavailable)
}

func TestWithNoTokenOnlyLoopbackHostsAreAnswered(t *testing.T) {
	status := func(access config.HTTP, host, path string) int {
		request, response := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, http.NoBody), httptest.NewRecorder()
		request.Host = host
		Site{Access: access}.Handler().ServeHTTP(response, request)
		return response.Code
	}
	for host, want := range map[string]int{
		"localhost": 200, "LocalHost:1": 200, "127.0.0.1": 200, "127.0.0.1:8080": 200, "[::1]": 200, "[::1]:9": 200,
		"": 403, "risk.test": 403, "localhost.risk.test:8080": 403, "127.0.0.1.risk.test": 403, "0.0.0.0:8080": 403,
	} {
		const page = "/assets/dashboard.css"
		got := [...]int{status(config.HTTP{}, host, page), status(config.HTTP{Insecure: true}, host, page), status(config.HTTP{}, host, "/healthz")}
		if got != [...]int{want, 200, 200} {
			t.Errorf("%q gave %v", host, got)
		}
	}
}

func TestLargeRequestsAreRefused(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	d := &deployment{TB: t}
	d.background(func(ctx context.Context) { _ = Serve(ctx, listener, Site{}.Handler(), slog.New(slog.DiscardHandler)) })
	for header, want := range map[string]string{
		"Cookie: " + strings.Repeat("a", 16<<10): "200", "Cookie: " + strings.Repeat("a", 40<<10): "431",
		"Content-Length: 1000000": "413", "Transfer-Encoding: chunked": "413",
	} {
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(conn, "GET /healthz HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n", header)
		if line, err := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, want) {
			t.Errorf("%.30s gave %q, %v", header, line, err)
		}
		_ = conn.Close()
	}
}
