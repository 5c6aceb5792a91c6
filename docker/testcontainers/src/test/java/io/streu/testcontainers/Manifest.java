package io.streu.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.kubernetes.client.common.KubernetesObject;
import io.kubernetes.client.openapi.JSON;
import io.kubernetes.client.openapi.models.V1PodDisruptionBudget;
import io.kubernetes.client.openapi.models.V1Role;
import io.kubernetes.client.openapi.models.V1RoleBinding;
import io.kubernetes.client.openapi.models.V1Service;
import io.kubernetes.client.openapi.models.V1ServiceAccount;
import io.kubernetes.client.openapi.models.V1StatefulSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;

/** The objects in a YAML file, read strictly into the models that are generated from Kubernetes's schema. */
final class Manifest {
    private static final Map<String, Class<? extends KubernetesObject>> MODELS = Map.of(
            "v1 Service", V1Service.class,
            "v1 ServiceAccount", V1ServiceAccount.class,
            "apps/v1 StatefulSet", V1StatefulSet.class,
            "policy/v1 PodDisruptionBudget", V1PodDisruptionBudget.class,
            "rbac.authorization.k8s.io/v1 Role", V1Role.class,
            "rbac.authorization.k8s.io/v1 RoleBinding", V1RoleBinding.class);

    private final List<KubernetesObject> objects = new ArrayList<>();

    Manifest(String yaml) {
        LoaderOptions options = new LoaderOptions();
        options.setAllowDuplicateKeys(false);
        for (Object document : new Yaml(options).loadAll(yaml)) {
            JsonObject written = new Gson().toJsonTree(document).getAsJsonObject();
            String type = written.get("apiVersion").getAsString() + " "
                    + written.get("kind").getAsString();
            assertThat(MODELS).containsKey(type);
            KubernetesObject object = JSON.getGson().fromJson(written, MODELS.get(type));
            assertUnchanged(type, written, JSON.getGson().toJsonTree(object));
            objects.add(object);
        }
    }

    <T> List<T> all(Class<T> model) {
        return objects.stream().filter(model::isInstance).map(model::cast).toList();
    }

    <T extends KubernetesObject> T named(Class<T> model, String name) {
        return all(model).stream()
                .filter(object -> object.getMetadata().getName().equals(name))
                .findFirst()
                .orElseThrow(() -> new AssertionError("no " + model.getSimpleName() + " is named " + name));
    }

    /** The models refuse unknown and missing fields, but convert a scalar of the wrong type. Writing it back shows the conversion. */
    private static void assertUnchanged(String path, JsonElement written, JsonElement read) {
        assertThat(read).as(path).isNotNull();
        if (written.isJsonObject()) {
            written.getAsJsonObject()
                    .asMap()
                    .forEach((name, value) -> assertUnchanged(
                            path + "." + name, value, read.getAsJsonObject().get(name)));
        } else if (written.isJsonArray()) {
            for (int i = 0; i < written.getAsJsonArray().size(); i++) {
                assertUnchanged(
                        path + "[" + i + "]",
                        written.getAsJsonArray().get(i),
                        read.getAsJsonArray().get(i));
            }
        } else {
            assertThat(written).as(path).isEqualTo(read);
        }
    }
}
