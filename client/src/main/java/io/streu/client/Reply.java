package io.streu.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.streu.protocol.ReplyParser;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What the server answered to a raw call. Asking it for another kind than it is throws a {@link StreuException}. */
public final class Reply {
    /** RESP2 has no maps, which are lists there. Fractions are text. */
    public enum Kind {
        NIL,
        /** A short line such as {@code OK}. */
        STATUS,
        TEXT,
        INTEGER,
        LIST,
        MAP,
        /** Only inside a list, or from a {@link Session}. Any other is thrown. */
        ERROR
    }

    static final Reply NIL = new Reply(Kind.NIL, '_', new byte[0], 0, List.of());

    static final ReplyParser.Factory<Reply> FACTORY = new ReplyParser.Factory<>() {
        @Override
        public Reply text(char type, byte[] content) {
            if (type == '#') {
                return integer(content.length > 0 && content[0] == 't' ? 1 : 0);
            }
            return new Reply(
                    type == '+' ? Kind.STATUS : type == '-' || type == '!' ? Kind.ERROR : Kind.TEXT,
                    type,
                    content,
                    0,
                    List.of());
        }

        @Override
        public Reply integer(long value) {
            return new Reply(Kind.INTEGER, ':', NIL.content, value, List.of());
        }

        @Override
        public Reply nil() {
            return NIL;
        }

        @Override
        public Reply aggregate(char type, List<Reply> elements) {
            return new Reply(
                    type == '%' ? Kind.MAP : Kind.LIST, type, NIL.content, 0, Collections.unmodifiableList(elements));
        }
    };

    private final Kind kind;
    private final char type;
    private final byte[] content;
    private final long number;
    private final List<Reply> elements;

    private Reply(Kind kind, char type, byte[] content, long number, List<Reply> elements) {
        this.kind = kind;
        this.type = type;
        this.content = content;
        this.number = number;
        this.elements = elements;
    }

    public Kind kind() {
        return kind;
    }

    public boolean isNil() {
        return kind == Kind.NIL;
    }

    /** Whether it is text to be shown as it is, with its line breaks, such as that of INFO. */
    public boolean isForPeople() {
        return type == '=';
    }

    /** Of a text, status or error. The array is not a copy. */
    public byte[] bytes() {
        require(kind == Kind.TEXT || kind == Kind.STATUS || kind == Kind.ERROR, "text");
        return content;
    }

    /** The same as UTF-8, or an integer's digits. */
    public String text() {
        return kind == Kind.INTEGER ? Long.toString(number) : new String(bytes(), UTF_8);
    }

    public long integer() {
        require(kind == Kind.INTEGER, "an integer");
        return number;
    }

    /** The elements of a list, or the keys and values of a map in turn. */
    public List<Reply> list() {
        require(kind == Kind.LIST || kind == Kind.MAP, "a list");
        return elements;
    }

    /** A map, or a list of pairs, by the text of its keys and in its own order. */
    public Map<String, Reply> map() {
        require(list().size() % 2 == 0, "a map");
        Map<String, Reply> map = new LinkedHashMap<>();
        for (int i = 0; i < elements.size(); i += 2) {
            map.put(elements.get(i).text(), elements.get(i + 1));
        }
        return map;
    }

    @Override
    public String toString() {
        return isNil() ? "nil" : kind == Kind.LIST || kind == Kind.MAP ? elements.toString() : text();
    }

    /** Returns an element of a list. */
    Reply at(int index) {
        require(index < list().size(), "a longer list");
        return elements.get(index);
    }

    boolean isError() {
        return kind == Kind.ERROR;
    }

    boolean isPush() {
        return type == '>';
    }

    Reply orThrow() {
        if (isError()) {
            throw new StreuException.Refused(text());
        }
        return this;
    }

    private void require(boolean condition, String wanted) {
        if (!condition) {
            throw new StreuException("expected " + wanted + " from the server, but got " + kind, false, null);
        }
    }
}
