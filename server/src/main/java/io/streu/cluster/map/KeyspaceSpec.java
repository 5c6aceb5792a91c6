package io.streu.cluster.map;

import io.streu.store.Definition;
import java.util.List;

/** A keyspace in the map: one that has a name, or a database that has been altered. */
public record KeyspaceSpec(int number, String name, List<String> settings) {
    public Definition definition() {
        return Definition.of(settings);
    }

    /** Reads only this one setting, because every check of the map's balance asks for it. */
    int replicas() {
        int name = settings.lastIndexOf("REPLICAS");
        return name < 0 ? 0 : Integer.parseInt(settings.get(name + 1));
    }
}
