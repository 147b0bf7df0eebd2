use giveway::{problem::*, solver::*};
fn main(){ let a:Vec<String>=std::env::args().collect();
let i=Instance::read(&a[2]).unwrap().instance; let s=Registry::default().configure(&a[4]).unwrap();
let o=solve(&s,&i,Limits::within(std::time::Duration::from_secs_f64(a[6].parse().unwrap())));
let mut j=serde_json::to_value(&o).unwrap(); j["solution"]=o.solution.map(|s|s.to_json(&i)).into(); println!("{j}"); eprintln!("{} {:?} {:?} {}", o.status,o.objective.map(|v|v.to_f64()),o.bound.map(|v|v.to_f64()),o.seconds);}
