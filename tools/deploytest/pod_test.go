package deploytest

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"github.com/twmb/franz-go/pkg/kfake"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
)

// secrets are those of the namespace, by name and key.
type secrets map[string]map[string]string

func (s secrets) value(t *testing.T, name, key string) string {
	t.Helper()
	if s[name][key] == "" {
		t.Fatalf("the Secret %s has no key %s", name, key)
	}
	return s[name][key]
}

const token = "a-token-that-only-the-tests-know"

var tokenOnly = secrets{"http": {"token": token}}

// pod does the kubelet's part for a release's pod.
type pod struct {
	*container
	spec corev1.Container
}

func (r release) pod(known secrets) pod {
	r.t.Helper()
	spec := r.container()
	c := &container{t: r.t, files: map[string]string{}, args: spec.Args, port: int(spec.Ports[0].ContainerPort)}
	for _, variable := range spec.Env {
		if from := variable.ValueFrom; from != nil {
			variable.Value = known.value(r.t, from.SecretKeyRef.Name, from.SecretKeyRef.Key)
		}
		c.env = append(c.env, variable.Name+"="+variable.Value)
	}
	for _, mount := range spec.VolumeMounts {
		for name, content := range r.volume(mount.Name, known) {
			c.files[path.Join(mount.MountPath, name)] = content
		}
	}
	return pod{c, spec}
}

func (r release) volume(name string, known secrets) map[string]string {
	r.t.Helper()
	volumes := r.deployment().Spec.Template.Spec.Volumes
	volume, files := volumes[slices.IndexFunc(volumes, func(v corev1.Volume) bool { return v.Name == name })], map[string]string{}
	if volume.ConfigMap != nil {
		return find[*corev1.ConfigMap](r, volume.ConfigMap.Name).Data
	}
	if volume.Projected != nil {
		for _, source := range volume.Projected.Sources {
			for _, item := range source.Secret.Items {
				files[item.Path] = known.value(r.t, source.Secret.Name, item.Key)
			}
		}
	}
	return files
}

func (p pod) probe(probe *corev1.Probe) error {
	if probe.HTTPGet.Port.StrVal != p.spec.Ports[0].Name {
		return fmt.Errorf("the container has no port %v", probe.HTTPGet.Port)
	}
	_, err := p.get(string(probe.HTTPGet.Scheme), probe.HTTPGet.Path, "")
	return err
}

func (p pod) startAndAwaitReady() {
	p.t.Helper()
	p.start()
	for _, probe := range []*corev1.Probe{p.spec.StartupProbe, p.spec.ReadinessProbe, p.spec.LivenessProbe} {
		await(p.t, func() error { return p.probe(probe) })
	}
}

func TestASecuredReleaseMonitorsAndIsScraped(t *testing.T) {
	t.Parallel()
	web, kafkaServer, kafkaClient, natsServer, natsClient := newIdentity(t), newIdentity(t), newIdentity(t), newIdentity(t), newIdentity(t)
	kafka := startKafka(t, kfake.TLS(kafkaServer.admitting(kafkaClient)), kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-512", "risk", "for-kafka"))
	nats := startNATS(t, &server.Options{JetStream: true, TLSConfig: natsServer.admitting(natsClient), TLSTimeout: 30, Username: "risk", Password: "for-nats"})
	r := render(t, minimal, addresses(kafka, nats), `
port: 9000
serviceMonitor: {enabled: true}
config:
  kafka: {sasl: {mechanism: scram-sha-512, username: risk}}
  nats: {user: risk}
  metrics: {max_series: 10}
  limits: {max_series: 1000000}
  series: [{match: "AC*", currency: CHF, limit: 1e7, holidays: [2020-12-25]}]
secrets:
  httpCertificate: {name: web}
  kafkaPassword: {name: kafka}
  kafkaCA: {name: kafka}
  kafkaCertificate: {name: kafka-client}
  natsPassword: {name: nats, key: other}
  natsCA: {name: nats}
  natsCertificate: {name: nats-client}`)
	known := secrets{
		"http": {"token": token}, "web": web.secret(), "kafka-client": kafkaClient.secret(), "nats-client": natsClient.secret(),
		"kafka": {"password": "for-kafka", "ca.crt": kafkaServer.cert}, "nats": {"other": "for-nats", "ca.crt": natsServer.cert},
	}
	p := r.pod(known)
	p.trusted = web.pool
	p.startAndAwaitReady()
	p.feed()

	p.awaitPage("https", "/api/v1/series", token, `"ACME"`)
	for _, guarded := range []string{"/", "/api/v1/series", "/metrics/series"} {
		for _, wrong := range []string{"", "another"} {
			_, err := p.get("https", guarded, wrong)
			requireContains(t, fmt.Sprint(err), "401")
		}
	}
	want := map[string]string{fullName: "tailwatch_ready 1", fullName + "-series": `tailwatch_series_charge{currency="CHF",series="ACME"}`}
	for _, endpoint := range find[*monitoringv1.ServiceMonitor](r, fullName).Spec.Endpoints {
		job, sent := *endpoint.RelabelConfigs[0].Replacement, ""
		if login := endpoint.Authorization; login != nil {
			sent = known.value(t, login.Credentials.Name, login.Credentials.Key)
		}
		p.awaitPage(string(*endpoint.Scheme), endpoint.Path, sent, want[job])
		delete(want, job)
	}
	if len(want) > 0 {
		t.Errorf("these jobs are not scraped: %v", want)
	}
	requireContains(t, p.exec("", "state", "list"), "ACME")
	p.stop()
}

func TestABrokersOutageFailsOnlyReadiness(t *testing.T) {
	t.Parallel()
	nats := startNATS(t, &server.Options{JetStream: true, Authorization: "for-nats"})
	p := render(t, fmt.Sprintf(`{config: {kafka: {brokers: [%q]}, http: {insecure: true}}, secrets: {natsURL: {name: nats}}}`, startKafka(t))).
		pod(secrets{"nats": {"url": "nats://for-nats@" + nats.Addr().String()}})
	p.startAndAwaitReady()
	p.awaitPage("http", "/api/v1/series", "", "counts")
	_, err := p.get("http", "/metrics/series", "")
	requireContains(t, fmt.Sprint(err), "404", "metrics.max_series")

	nats.Shutdown()
	p.awaitPage("http", "/metrics", "", "tailwatch_ready 0")
	requireContains(t, fmt.Sprint(p.probe(p.spec.ReadinessProbe)), "503")
	check(t, p.probe(p.spec.StartupProbe))
	check(t, p.probe(p.spec.LivenessProbe))
}

func TestAnUpgradeAndARollbackBothBecomeReady(t *testing.T) {
	t.Parallel()
	brokers := addresses(startKafka(t), startNATS(t, &server.Options{JetStream: true}))
	first, second := render(t, minimal, brokers), render(t, minimal, brokers, "config: {defaults: {window: 500}}")
	running := first.pod(tokenOnly)
	running.startAndAwaitReady()
	for _, r := range []release{second, first} {
		next := r.pod(tokenOnly)
		if r.deployment().Spec.Strategy.Type == appsv1.RecreateDeploymentStrategyType {
			running.stop()
			next.startAndAwaitReady()
		} else {
			next.startAndAwaitReady()
			running.stop()
		}
		running = next
	}
}

func TestTheOtherNATSLoginsReachTheirKeys(t *testing.T) {
	for secret, key := range map[string]string{"natsCredentials": "credentials", "natsNKey": "nkey_file", "natsToken": "token_file"} {
		p := render(t, minimal, fmt.Sprintf("secrets: {%s: {name: nats, key: login}}", secret)).
			pod(secrets{"http": {"token": token}, "nats": {"login": secret}})
		_, section, _ := strings.Cut(p.exec("", "config", "check"), "\nnats:")
		_, rest, _ := strings.Cut(section, "\n  "+key+": ")
		file, _, _ := strings.Cut(rest, "\n")
		requireContains(t, read(t, file), secret)
	}
}
