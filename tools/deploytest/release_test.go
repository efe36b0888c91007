package deploytest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/yaml"
)

// minimal is the least that a release needs.
const minimal = `
config: {kafka: {brokers: ["kafka:9092"]}, nats: {url: "nats://nats:4222"}}
secrets: {httpToken: {name: http}}`

// release is what helm rendered, in Kubernetes' own types.
type release struct {
	t       *testing.T
	objects []runtime.Object
}

// helmArgs ends a command with the chart and files of values, of which later ones win.
func helmArgs(t *testing.T, command []string, values ...string) []string {
	t.Helper()
	args, folder := slices.Concat(command, []string{chart, "--namespace", "risk"}), t.TempDir()
	for i, text := range values {
		args = append(args, "--values", write(t, filepath.Join(folder, fmt.Sprint(i, ".yaml")), text))
	}
	return args
}

// render fails on a field that Kubernetes does not know, or that is given twice.
func render(t *testing.T, values ...string) release {
	t.Helper()
	scheme := runtime.NewScheme()
	check(t, errors.Join(corev1.AddToScheme(scheme), appsv1.AddToScheme(scheme), policyv1.AddToScheme(scheme),
		networkingv1.AddToScheme(scheme), monitoringv1.AddToScheme(scheme)))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()

	manifest := run(t, helm, helmArgs(t, []string{"template", "eod"}, values...)...)
	documents := yaml.NewYAMLReader(bufio.NewReader(strings.NewReader(manifest)))
	for r := (release{t: t}); ; {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return r
		}
		check(t, err)
		object, _, err := decoder.Decode(document, nil, nil)
		if err != nil {
			t.Fatalf("%v in\n%s", err, document)
		}
		r.objects = append(r.objects, object)
	}
}

const fullName = "eod-tailwatch"

func find[Object metav1.Object](r release, name string) (found Object) {
	r.t.Helper()
	for _, object := range r.objects {
		if object, ok := object.(Object); ok && object.GetName() == name {
			return object
		}
	}
	r.t.Fatalf("the release has no %T named %s", found, name)
	return found
}

func (r release) deployment() *appsv1.Deployment { return find[*appsv1.Deployment](r, fullName) }

func (r release) container() corev1.Container { return r.deployment().Spec.Template.Spec.Containers[0] }

func (r release) config() string { return find[*corev1.ConfigMap](r, fullName).Data["tailwatch.yaml"] }
