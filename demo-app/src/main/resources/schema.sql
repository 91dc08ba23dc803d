create table members (name varchar(40) primary key, hash varchar(100) not null, token char(36) unique, since timestamp);
-- The password is "demo"
insert into members (name, hash) values ('guest', '$2y$10$kVSkHFJvrQosBQVNxSis9OF/RnMizpSpXpboW0qgLtUz33ChEEQHW');
