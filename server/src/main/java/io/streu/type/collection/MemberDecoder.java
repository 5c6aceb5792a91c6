package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.ValueInput;
import io.streu.store.ValueType;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Reads the members of a hash or a set from RDB, one at a step: after their count, or out of one of Redis's containers.
 */
final class MemberDecoder implements ValueType.Decoder {
    private final boolean hasValues;
    private final ValueInput.@Nullable Container container;
    private final Members.Visitor visitor;
    private boolean hasBegun;
    private long left;

    MemberDecoder(boolean hasValues, ValueInput.@Nullable Container container, Members.Visitor visitor) {
        this.hasValues = hasValues;
        this.container = container;
        this.visitor = visitor;
    }

    @Override
    public boolean next(ValueInput input) throws IOException {
        boolean isFirst = !hasBegun;
        hasBegun = true;
        if (container != null) {
            if (isFirst) {
                input.open(container);
            }
            return nextInContainer(input);
        }
        if (isFirst) {
            left = input.length();
            return left != 0;
        }
        if (hasValues) {
            visitor.visit(input.keep(input.name()), input.string());
        } else {
            visitor.visit(input.string(), CollectionType.NO_VALUE);
        }
        return --left != 0;
    }

    private boolean nextInContainer(ValueInput input) throws IOException {
        Bytes name = input.element();
        if (name == null) {
            return false;
        }
        name = input.keep(name);
        Bytes value = hasValues ? input.element() : CollectionType.NO_VALUE;
        if (value == null) {
            throw input.corrupt("the lengths in a packed collection do not add up");
        }
        visitor.visit(name, value);
        return true;
    }
}
