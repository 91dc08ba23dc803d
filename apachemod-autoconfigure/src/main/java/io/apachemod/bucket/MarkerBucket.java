package io.apachemod.bucket;

/** Metadata that is nothing but its name. */
final class MarkerBucket extends MetadataBucket {

	private final String kind;

	MarkerBucket(String kind) {
		this.kind = kind;
	}

	@Override
	public String kind() {
		return this.kind;
	}

	@Override
	public Bucket copy() {
		return new MarkerBucket(this.kind);
	}

}
