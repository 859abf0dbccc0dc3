//! The tests of the library and the command, as one program so that it is linked once.

mod auction;
mod bad_input;
mod blind_spots;
mod checker;
mod cli;
mod common;
mod compare;
mod convert;
mod day;
mod day_files;
mod detour;
mod docks;
mod exact;
mod experiments;
mod further;
mod generate;
mod handouts;
mod large_times;
mod library;
mod meetings;
mod model;
mod optimum;
#[cfg(unix)]
mod outputs;
mod quality;
mod readers;
mod recipes;
mod released;
mod road_faults;
mod roads;
mod sheet_cells;
mod sheet_files;
mod sheets;
#[cfg(unix)]
mod signals;
mod site;
mod study;
mod vroom;
mod workbooks;
