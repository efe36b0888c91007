package deploytest

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/yaml"
)

func alertRules(t *testing.T) []monitoringv1.Rule {
	t.Helper()
	var spec monitoringv1.PrometheusRuleSpec
	check(t, yaml.UnmarshalStrict([]byte(read(t, rulesFile)), &spec))
	return spec.Groups[0].Rules
}

// dashboardQueries are those of the chart's ConfigMap, with Grafana's variables filled in.
func dashboardQueries(t *testing.T) (queries []string) {
	t.Helper()
	var dashboard struct {
		Panels     []struct{ Targets []struct{ Expr string } }
		Templating struct {
			List []struct{ Type, Query string }
		}
	}
	text := find[*corev1.ConfigMap](everything(t), fullName+"-grafana").Data["tailwatch.json"]
	text = strings.NewReplacer("$job", "tailwatch", "$namespace", ".*", "$__rate_interval", "2m").Replace(text)
	check(t, json.Unmarshal([]byte(text), &dashboard))
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, target.Expr)
		}
	}
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			queries = append(queries, regexp.MustCompile(`^label_values\((.*), \w+\)$`).ReplaceAllString(variable.Query, "$1"))
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

func checkRules(t *testing.T, spec monitoringv1.PrometheusRuleSpec) {
	t.Helper()
	text, err := yaml.Marshal(spec)
	check(t, err)
	run(t, promtool, "check", "rules", write(t, t.TempDir()+"/rules.yaml", string(text)))
}

func TestEachAlertFiresWhenItShouldAndHasARunbookEntry(t *testing.T) {
	const cases = "testdata/alerts.yaml"
	run(t, promtool, "test", "rules", cases)
	for _, rule := range alertRules(t) {
		link := "docs/runbook.md#" + strings.ToLower(rule.Alert)
		requireContains(t, rule.Annotations["runbook"], link)
		requireContains(t, read(t, root+"/docs/runbook.md"), "\n## "+rule.Alert+"\n")
		requireContains(t, read(t, cases), link, "alertname: "+rule.Alert+", exp_alerts: []") // it fires once, and once does not
	}
}

func TestTheChartsRulesWatchTheirOwnRelease(t *testing.T) {
	spec := find[*monitoringv1.PrometheusRule](everything(t), fullName).Spec
	checkRules(t, spec)
	if got, want := len(spec.Groups[0].Rules), len(alertRules(t)); got != want {
		t.Fatalf("the chart has %d of the %d rules", got, want)
	}
	for _, rule := range spec.Groups[0].Rules {
		for _, s := range selectors(rule.Expr.StrVal) {
			requireContains(t, s.matchers, `job="`+fullName+`"`, `namespace="risk"`)
		}
	}
}

func TestTheDashboardsQueriesParse(t *testing.T) {
	group := monitoringv1.RuleGroup{Name: "dashboard"}
	for i, query := range dashboardQueries(t) {
		group.Rules = append(group.Rules, monitoringv1.Rule{Record: fmt.Sprint("query", i), Expr: intstr.FromString(query)})
	}
	checkRules(t, monitoringv1.PrometheusRuleSpec{Groups: []monitoringv1.RuleGroup{group}})
}

type selector struct{ metric, matchers string }

var (
	grouping = regexp.MustCompile(`\b(?:by|on) \(([^)]*)\)`)
	// word is a name, with its matchers or the bracket that makes it a function.
	word     = regexp.MustCompile(`\b([a-zA-Z_]\w*)\s*(\{[^}]*\}|\()?`)
	equality = regexp.MustCompile(`\w+="[^"]*"`)
	// targetLabels are added by Prometheus.
	targetLabels = []string{"job", "namespace", "instance"}
)

// selectors takes every name that is no function or operator for a metric's.
func selectors(query string) (found []selector) {
	for _, match := range word.FindAllStringSubmatch(grouping.ReplaceAllString(query, ""), -1) {
		if match[2] != "(" && !slices.Contains([]string{"and", "or", "unless"}, match[1]) {
			found = append(found, selector{match[1], match[2]})
		}
	}
	return found
}

// labelsAsked lists what a sample must have for a query to select and group it.
func labelsAsked(query string, s selector) []string {
	asked := equality.FindAllString(s.matchers, -1)
	for _, match := range grouping.FindAllStringSubmatch(query, 1) {
		for label := range strings.SplitSeq(match[1], ", ") {
			if strings.HasPrefix(s.metric, "tailwatch_") {
				asked = append(asked, label+"=")
			}
		}
	}
	return slices.DeleteFunc(asked, func(label string) bool {
		name, _, _ := strings.Cut(label, "=")
		return slices.Contains(targetLabels, name)
	})
}

func TestEveryMetricAndLabelThatIsNamedExists(t *testing.T) {
	t.Parallel()
	monitor := startComposeMonitor(t)
	series := monitor.awaitPage("http", "/metrics/series", token, "tailwatch_series_charge{")
	aggregates := monitor.awaitPage("http", "/metrics", "", "tailwatch_consumer_lag{")

	queries := dashboardQueries(t)
	for _, rule := range alertRules(t) {
		queries = append(queries, rule.Expr.StrVal)
	}
	for _, query := range queries {
		if len(selectors(query)) == 0 {
			t.Errorf("no metric was found in %s", query)
		}
		for _, s := range selectors(query) {
			page := aggregates
			if strings.Contains(s.matchers, `job="tailwatch-series"`) {
				page = series
			}
			samples := regexp.MustCompile(`(?m)^`+s.metric+`[{ ].*`).FindAllString(page, -1)
			for _, label := range labelsAsked(query, s) {
				samples = slices.DeleteFunc(samples, func(sample string) bool { return !strings.Contains(sample, label) })
			}
			if len(samples) == 0 {
				t.Errorf("the monitor has no %s with %v, for %s", s.metric, labelsAsked(query, s), query)
			}
		}
	}

	manual := read(t, root+"/docs/monitoring.md")
	for _, match := range regexp.MustCompile(`# TYPE tailwatch_(\w+)`).FindAllStringSubmatch(aggregates+series, -1) {
		if !regexp.MustCompile("`" + match[1] + "[`{]").MatchString(manual) {
			t.Errorf("docs/monitoring.md lacks %s", match[1])
		}
	}
}
