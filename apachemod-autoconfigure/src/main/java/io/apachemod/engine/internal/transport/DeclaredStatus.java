package io.apachemod.engine.internal.transport;

/**
 * Marks an exception that stands for a status which the application has chosen. With no
 * cause, it is no failure to log.
 */
public interface DeclaredStatus {

}
