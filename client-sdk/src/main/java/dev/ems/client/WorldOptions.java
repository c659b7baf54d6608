package dev.ems.client;

/**
 * What a new world is to be. What is left out is as in the game's oldest world. Immutable: each {@code with} method
 * returns a copy.
 */
public final class WorldOptions {
    private final String name;
    private final int capacity;
    private final double size;
    private final boolean isPrivate;
    private final String region;

    private WorldOptions(String name, int capacity, double size, boolean isPrivate, String region) {
        this.name = name;
        this.capacity = capacity;
        this.size = size;
        this.isPrivate = isPrivate;
        this.region = region;
    }

    /** A world that anyone can find and join, with a made-up name. */
    public static WorldOptions listed() {
        return new WorldOptions("", 0, 0, false, "");
    }

    /** A world that only those with its code can join. */
    public static WorldOptions byCode() {
        return new WorldOptions("", 0, 0, true, "");
    }

    public WorldOptions withName(String newName) {
        return new WorldOptions(newName, capacity, size, isPrivate, region);
    }

    /** No more than the game's oldest world takes. */
    public WorldOptions withCapacity(int players) {
        return new WorldOptions(name, players, size, isPrivate, region);
    }

    public WorldOptions withSize(double side) {
        return new WorldOptions(name, capacity, side, isPrivate, region);
    }

    /** Places it on mirrors of this region, where there are any. */
    public WorldOptions withRegion(String newRegion) {
        return new WorldOptions(name, capacity, size, isPrivate, newRegion);
    }

    public String name() {
        return name;
    }

    public int capacity() {
        return capacity;
    }

    public double size() {
        return size;
    }

    public boolean isPrivate() {
        return isPrivate;
    }

    public String region() {
        return region;
    }
}
