package io.streu.peer;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import com.google.gson.TypeAdapter;
import com.google.gson.TypeAdapterFactory;
import com.google.gson.reflect.TypeToken;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes Gson honour our records' annotations: only a nullable component may be missing, and no list or map holds a null. */
final class WholeRecords implements TypeAdapterFactory {
    static final class MissingPartException extends JsonParseException {
        MissingPartException(RecordComponent component) {
            super("'" + component.getName() + "' is missing or incomplete");
        }
    }

    @Override
    public <T> @Nullable TypeAdapter<T> create(Gson gson, TypeToken<T> type) {
        if (!type.getRawType().isRecord()) {
            return null;
        }
        TypeAdapter<T> plain = gson.getDelegateAdapter(this, type);
        List<RecordComponent> components = Stream.of(type.getRawType().getRecordComponents())
                .filter(component -> !component.getType().isPrimitive())
                .toList();
        return new TypeAdapter<>() {
            @Override
            public void write(JsonWriter output, T value) throws IOException {
                plain.write(output, value);
            }

            @Override
            public T read(JsonReader input) throws IOException {
                T value = plain.read(input);
                if (value != null) {
                    components.forEach(component -> requireWhole(component, value));
                }
                return value;
            }
        };
    }

    private static void requireWhole(RecordComponent component, Object record) {
        Object part;
        try {
            part = component.getAccessor().invoke(record);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("a stored record must be public or of this package", e);
        }
        Object elements = part instanceof Map<?, ?> map ? map.values() : part;
        if (part == null
                ? !component.getAnnotatedType().isAnnotationPresent(Nullable.class)
                : elements instanceof Collection<?> all && all.stream().anyMatch(Objects::isNull)) {
            throw new MissingPartException(component);
        }
    }
}
