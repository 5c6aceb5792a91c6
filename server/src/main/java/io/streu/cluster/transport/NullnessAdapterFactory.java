package io.streu.cluster.transport;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import com.google.gson.TypeAdapter;
import com.google.gson.TypeAdapterFactory;
import com.google.gson.reflect.TypeToken;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes Gson honour our records' annotations: only a nullable component may be missing, and no list or map holds a
 * null.
 */
final class NullnessAdapterFactory implements TypeAdapterFactory {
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
        List<Part> parts = Stream.of(type.getRawType().getRecordComponents())
                .filter(component -> !component.getType().isPrimitive())
                .map(Part::of)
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
                    parts.forEach(part -> part.requireWholeIn(value));
                }
                return value;
            }
        };
    }

    /** What reflection says of a component is looked up once, since a map has thousands of records. */
    private record Part(RecordComponent component, Method accessor, boolean isNullable) {
        static Part of(RecordComponent component) {
            Method accessor = component.getAccessor();
            accessor.setAccessible(true);
            return new Part(component, accessor, component.getAnnotatedType().isAnnotationPresent(Nullable.class));
        }

        void requireWholeIn(Object record) {
            Object part;
            try {
                part = accessor.invoke(record);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException("a record's accessor has failed", e);
            }
            if (part == null ? !isNullable : holdsNull(part instanceof Map<?, ?> map ? map.values() : part)) {
                throw new MissingPartException(component);
            }
        }

        private static boolean holdsNull(Object part) {
            for (Object element : part instanceof Collection<?> all ? all : List.of()) {
                if (element == null) {
                    return true;
                }
            }
            return false;
        }
    }
}
