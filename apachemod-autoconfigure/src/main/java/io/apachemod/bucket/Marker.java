package io.apachemod.bucket;

/** Metadata that is nothing but its name. */
final class Marker extends MetadataBucket {

	private final String kind;

	Marker(String kind) {
		this.kind = kind;
	}

	@Override
	public String kind() {
		return this.kind;
	}

	@Override
	public Bucket copy() {
		return new Marker(this.kind);
	}

}
