package deploytest

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/labels"
)

func everything(t *testing.T) release {
	t.Helper()
	return render(t, minimal, read(t, "testdata/everything.yaml"))
}

func TestHelmLints(t *testing.T) {
	lint := []string{"lint", "--strict"}
	run(t, helm, helmArgs(t, lint, minimal)...)
	run(t, helm, helmArgs(t, lint, minimal, read(t, "testdata/everything.yaml"))...)
}

func TestTheSchemaRefusesWhatCouldNotRunOrWouldLeak(t *testing.T) {
	for values, where := range map[string]string{ //nolint:gosec // these secrets are what must be refused
		`config: {kafka: {brokers: []}}`:                      "/config/kafka/brokers",
		`config: {kafka: null}`:                               "kafka",
		`config: {kafka: {brokers: [kafka]}}`:                 "/config/kafka/brokers/0",
		`config: {nats: {url: ""}}`:                           "/config/nats/url",
		`secrets: {httpToken: {name: ""}}`:                    "/secrets/httpToken/name",
		`config: {nats: {url: "nats://me:secret@nats:4222"}}`: "/config/nats/url",
		`config: {nats: {token: secret}}`:                     "/config/nats/token",
		`config: {nats: {password: secret}}`:                  "/config/nats/password",
		`config: {kafka: {sasl: {password: secret}}}`:         "/config/kafka/sasl/password",
		`config: {http: {token: secret}}`:                     "/config/http/token",
		`config: {nats: {Token: secret}}`:                     "/config/nats/Token",
		`config: {NATS: {token: secret}}`:                     "NATS",
		`config: {kafka: {SASL: {password: secret}}}`:         "/config/kafka/SASL",
		`config: {kafka: {sasl: {Password: secret}}}`:         "/config/kafka/sasl/Password",
		`config: {http: {TOKEN: secret}}`:                     "/config/http/TOKEN",
		`config: {default: {window: 500}}`:                    "default",
		`config: {http: {listen: "127.0.0.1:8080"}}`:          "/config/http/listen",
		`resources: {limits: {memory: 1g}}`:                   "/resources/limits/memory",
		`podDisruptionBudget: {maxUnavailable: 0}`:            "/podDisruptionBudget/maxUnavailable",
		`ingress: {enabled: true}`:                            "/ingress/host",
		`networkPolicy: {enabled: true}`:                      "/networkPolicy/egress",
		`replicas: 3`:                                         "replicas",
	} {
		_, err := output(exec.Command(helm, helmArgs(t, []string{"template"}, minimal, values)...))
		requireContains(t, fmt.Sprint(values, " gave: ", err), "specifications of the schema", where+"'")
		if strings.Contains(fmt.Sprint(err), "me:secret") {
			t.Errorf("the refusal shows the password: %v", err)
		}
	}
}

func TestOptionalObjectsAreOptional(t *testing.T) {
	if least, most := len(render(t, minimal).objects), len(everything(t).objects); least != 5 || most != 10 {
		t.Errorf("there are %d objects by default and %d at most, and should be 5 and 10", least, most)
	}
}

// The controls are those of the "restricted" Pod Security Standard that need a setting.
func TestThePodIsRestricted(t *testing.T) {
	pod := render(t, minimal).deployment().Spec.Template.Spec
	outer, inner := pod.SecurityContext, pod.Containers[0].SecurityContext
	for control, holds := range map[string]bool{
		"a user other than root":  *outer.RunAsNonRoot && *outer.RunAsUser != 0,
		"a seccomp profile":       outer.SeccompProfile.Type == corev1.SeccompProfileTypeRuntimeDefault,
		"no privilege escalation": !*inner.AllowPrivilegeEscalation,
		"no capabilities":         slices.Equal(inner.Capabilities.Drop, []corev1.Capability{"ALL"}) && inner.Capabilities.Add == nil,
		"a read-only root":        *inner.ReadOnlyRootFilesystem,
		"no API token":            !*pod.AutomountServiceAccountToken,
	} {
		if !holds {
			t.Errorf("the pod should have %s", control)
		}
	}
}

func TestEverySelectorFindsThePods(t *testing.T) {
	r := everything(t)
	backend := find[*networkingv1.Ingress](r, fullName).Spec.Rules[0].HTTP.Paths[0].Backend.Service
	dashboard := find[*corev1.Service](r, backend.Name)
	for name, selector := range map[string]labels.Set{
		"Deployment":          r.deployment().Spec.Selector.MatchLabels,
		"Service":             dashboard.Spec.Selector,
		"metrics Service":     find[*corev1.Service](r, fullName+"-metrics").Spec.Selector,
		"PodDisruptionBudget": find[*policyv1.PodDisruptionBudget](r, fullName).Spec.Selector.MatchLabels,
		"NetworkPolicy":       find[*networkingv1.NetworkPolicy](r, fullName).Spec.PodSelector.MatchLabels,
	} {
		if selector["app.kubernetes.io/instance"] != "eod" || !selector.AsSelector().Matches(labels.Set(r.deployment().Spec.Template.Labels)) {
			t.Errorf("the %s selects %v", name, selector)
		}
	}
	if port := dashboard.Spec.Ports[0]; port.Name != backend.Port.Name || port.TargetPort.StrVal != r.container().Ports[0].Name {
		t.Errorf("the Ingress' port %s does not lead through %v to the container", backend.Port.Name, port)
	}
}

func TestUnreadyPodsAreScrapedAndCanBeEvicted(t *testing.T) {
	r := everything(t)
	scraped := labels.Set(find[*monitoringv1.ServiceMonitor](r, fullName).Spec.Selector.MatchLabels).AsSelector()
	metrics, dashboard := find[*corev1.Service](r, fullName+"-metrics"), find[*corev1.Service](r, fullName)
	if !scraped.Matches(labels.Set(metrics.Labels)) || scraped.Matches(labels.Set(dashboard.Labels)) || !metrics.Spec.PublishNotReadyAddresses {
		t.Error("Prometheus should scrape one Service, which lists unready pods")
	}
	if policy := *find[*policyv1.PodDisruptionBudget](r, fullName).Spec.UnhealthyPodEvictionPolicy; policy != policyv1.AlwaysAllow {
		t.Errorf("under %s, a broker's outage holds up a drain", policy)
	}
}

func TestAPolicyWithNoSourcesAdmitsNobody(t *testing.T) {
	r := render(t, minimal, `networkPolicy: {enabled: true, from: [], egress: [{ports: [{port: 4222}]}]}`)
	if policy := find[*networkingv1.NetworkPolicy](r, fullName).Spec; len(policy.Ingress) != 0 || len(policy.Egress) != 2 {
		t.Errorf("the policy is %v", policy)
	}
}

func TestAChangeOfConfigurationReplacesThePods(t *testing.T) {
	pod := func(values string) string { return render(t, minimal, values).deployment().Spec.Template.String() }
	before := pod("")
	if pod("config: {defaults: {window: 500}}") == before {
		t.Error("a new window leaves the pods as they are")
	}
	if pod("replicaCount: 5") != before {
		t.Error("scaling replaces the pods")
	}
}

func TestTheMemoryLimitSetsGosAndTheCaches(t *testing.T) {
	// 90% of the limit in MiB, and (limit − 256 MiB) / 70,000.
	for _, test := range []struct{ values, goLimit, cached string }{
		{``, "921MiB", "11504"},
		{`resources: {limits: {memory: 1.5Gi}}`, "1382MiB", "19173"},
		{`resources: {limits: {memory: 100G}}`, "85830MiB", "1424736"},
		{`resources: {limits: {memory: 200Mi}}`, "180MiB", "1000"},
		{`config: {limits: {cached_series: 2000000}}`, "921MiB", "2000000"},
	} {
		r := render(t, minimal, test.values)
		if env := r.container().Env; !slices.Contains(env, corev1.EnvVar{Name: "GOMEMLIMIT", Value: test.goLimit}) {
			t.Errorf("with %s, GOMEMLIMIT should be %s: %v", test.values, test.goLimit, env)
		}
		requireContains(t, r.config(), "cached_series: "+test.cached+"\n")
	}
}

func TestTheManualsValuesRenderAndLoad(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(read(t, root+"/docs/deployment.md"), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no values")
	}
	for _, example := range examples {
		config := write(t, t.TempDir()+"/tailwatch.yaml", render(t, examples[0][1], example[1]).config())
		run(t, monitorBinary(t), "config", "check", config)
	}
}
